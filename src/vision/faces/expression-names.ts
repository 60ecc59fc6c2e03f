/** What the pretrained network tells apart, in the order of the number keys. Reading this does not load OpenCV. */
export const EXPRESSIONS: readonly string[] = ['neutral', 'happy', 'sad', 'surprised', 'angry', 'disgusted'];
