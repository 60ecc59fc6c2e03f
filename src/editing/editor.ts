import type { Size } from '../system/geometry.js';
import { Service } from '../system/service/client.js';
import type { EditorApi, Recipe, Rendering } from './photo-editor.service.js';
import type { Viewport } from './viewport.js';

export interface RenderRequest {
  recipe: Recipe;
  room: Size;
  viewport: Viewport | undefined;
}

export interface RenderListener {
  /** `isNewest` is false where a later request is about to start. */
  rendered(rendering: Rendering, request: RenderRequest, isNewest: boolean): void;
  failed(error: unknown): void;
}

/** The full-resolution picture, in a process that exists only while one is zoomed, edited or saved. */
export class Editor {
  private readonly service = new Service<EditorApi>('photo-editor');
  private wanted?: RenderRequest;
  private running?: Promise<void>;
  private saved?: Promise<unknown>;

  constructor(private readonly listener: RenderListener) {}

  /** One rendering runs at a time, and of those asked for meanwhile only the newest follows. False for a repeat. */
  render(request: RenderRequest): boolean {
    if (JSON.stringify(request) === JSON.stringify(this.wanted)) return false;
    this.wanted = request;
    if (!this.running) this.start(request);
    return true;
  }

  /** Drops the rendering that is on its way, but keeps the picture at hand. */
  cancel(): void {
    this.wanted = undefined;
  }

  save(recipe: Recipe, path: string): Promise<Size> {
    const saving = Promise.resolve(this.running).then(() => this.service.call('save', recipe, path));
    this.saved = saving.catch(() => {});
    return saving;
  }

  /** Lets a save end, and then releases. */
  async finish(): Promise<void> {
    await this.saved;
    await this.release();
  }

  /** Gives all the memory back. */
  release(): Promise<void> {
    this.wanted = undefined;
    this.running = undefined;
    return this.service.kill();
  }

  private start(request: RenderRequest): void {
    const settle = (report: () => void): void => {
      if (this.running !== running) return;
      this.running = undefined;
      if (this.wanted) report();
      if (this.wanted && this.wanted !== request && !this.running) this.start(this.wanted);
    };
    const running: Promise<void> = this.service.call('render', request.recipe, request.room, request.viewport).then(
      (rendering) => settle(() => this.listener.rendered(rendering, request, this.wanted === request)),
      (error: unknown) =>
        settle(() => {
          if (this.wanted !== request) return;
          this.wanted = undefined;
          this.listener.failed(error);
        }),
    );
    this.running = running;
  }
}
