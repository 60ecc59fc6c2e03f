/** The part of libheif's WebAssembly build that we call. Its own declarations leave out most of these. */
declare module 'libheif-js/libheif-wasm/libheif-bundle.js' {
  export interface Failure {
    message: string;
  }

  export interface Plane {
    width: number;
    height: number;
    stride: number;
    data: Uint8Array;
  }

  export interface Libheif {
    heif_colorspace_RGB: unknown;
    heif_chroma: Record<`heif_chroma_interleaved_${'RGB' | 'RGBA' | 'RRGGBB_LE' | 'RRGGBBAA_LE'}`, unknown>;
    heif_context_alloc(): unknown;
    heif_context_read_from_memory(context: unknown, bytes: Uint8Array): Failure;
    heif_js_context_get_list_of_top_level_image_IDs(context: unknown): number[] | Failure;
    heif_js_context_get_image_handle(context: unknown, id: number): object;
    heif_image_handle_is_premultiplied_alpha(handle: object): number;
    heif_js_decode_image2(
      handle: object,
      colourspace: unknown,
      chroma: unknown,
    ): Promise<{ channels: Plane[] } | Failure>;
  }

  export default function createLibheif(options: { print(): void; printErr(): void }): Libheif;
}
