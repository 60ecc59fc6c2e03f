import type { ReactNode } from 'react';
import { capturesFolder, displayPath } from '../../system/paths.js';
import { FILTER_NAMES, type FilterName, toggleFilter } from '../../vision/filters/catalogue.js';
import { VideoArea } from '../components/video-area.js';
import type { Action, Actions, Message, Pane, PaneContext } from '../pane.js';
import { Store } from '../store.js';
import type { Surface } from '../surface.js';
import { Recording } from './recording.js';
import { type CameraState, describeCamera } from './status.js';

class CameraPane implements Pane {
  readonly state: Store<CameraState>;
  private readonly surface: Surface;
  private readonly recording: Recording;
  private filters: FilterName[];
  private stopWatching?: () => void;

  constructor(private readonly context: PaneContext) {
    const { video, settings } = context;
    this.state = new Store<CameraState>(video.state.get());
    this.surface = context.createSurface();
    this.filters = settings.get('filter');
    this.recording = new Recording(context, (recordedSeconds) => this.state.update({ recordedSeconds }));
    video.state.subscribe(() => this.state.update(video.state.get()));
  }

  readonly View = (): ReactNode => <VideoArea video={this.context.video} surface={this.surface} />;

  enter(): void {
    const { video, settings } = this.context;
    video.setLook({ filters: this.filters, paper: settings.get('paper') });
    this.stopWatching = video.watch(this.surface);
  }

  leave(): Promise<void> {
    const finished = this.recording.stop();
    this.stopWatching?.();
    return finished;
  }

  close(): Promise<void> {
    return this.recording.stop();
  }

  status(): Message | undefined {
    return describeCamera(this.state.get());
  }

  actions(): Actions {
    const { video } = this.context;
    const { source, look, recordedSeconds } = this.state.get();
    const disabled = source.phase === 'live' ? undefined : 'There is no picture yet.';
    const isMirrored = look.mirror === 'auto' ? source.phase === 'live' && source.isCamera : look.mirror;
    const filterAction = (name: FilterName): [string, Action] => [
      `camera.${name}`,
      { isOn: this.filters.includes(name), run: () => this.setFilters(toggleFilter(this.filters, name)) },
    ];
    return {
      ...Object.fromEntries(FILTER_NAMES.map(filterAction)),
      'camera.none': { run: () => this.setFilters([]) },
      'camera.paper': { isOn: look.paper, run: () => this.setPaper(!look.paper) },
      'camera.mirror': { isOn: isMirrored, run: () => video.setLook({ mirror: !isMirrored }) },
      'camera.pause': { isOn: look.isPaused, run: () => video.setLook({ isPaused: !look.isPaused }) },
      'camera.photo': { disabled, run: () => this.savePhoto() },
      'camera.record':
        recordedSeconds === undefined
          ? { disabled, run: () => this.recording.start() }
          : { isOn: true, label: 'stop', run: () => this.recording.stop() },
    };
  }

  private setFilters(filters: FilterName[]): void {
    this.filters = filters;
    this.context.video.setLook({ filters });
  }

  private setPaper(paper: boolean): Promise<void> {
    const { video, settings, keymap, say } = this.context;
    video.setLook({ paper });
    if (!this.filters.includes('sketch')) {
      say(`Paper is ${paper ? 'on' : 'off'}. It shows under the pencil sketch (${keymap.keysFor('camera.sketch')}).`);
    }
    return settings.set('paper', paper);
  }

  private async savePhoto(): Promise<void> {
    const { path, width, height } = await this.context.video.engine.call('savePhoto', capturesFolder());
    this.context.say(`Saved ${displayPath(path)} (${width}x${height})`, 'success');
  }
}

export function createCameraPane(context: PaneContext): Pane {
  return new CameraPane(context);
}
