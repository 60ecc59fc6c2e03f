import { centreOf, type Rectangle } from '../../system/geometry.js';
import { largestFirst } from './geometry.js';

/** Long enough for a sneeze or a glance at the keys, and short enough to wait out when someone has left. */
const WAIT_MS = 3000;
/** Someone who walks up and sits down shows the camera their shirt first, for some seconds. */
const ESTABLISHED_MS = 10_000;
/** In sizes of the wearer's face: shoulders are about three faces wide, and the belt four below the nose. */
const CHEST = { reach: 1, top: 1, bottom: 4, widest: 3.5 };

export interface Candidate {
  readonly box: Rectangle;
  readonly lookedAt: number;
  readonly lostAt?: number;
}

function isOnChestOf({ box }: Candidate, { box: wearer }: Candidate): boolean {
  const [middle, nose] = [box, wearer].map(centreOf);
  const [across, down] = [(middle.x - nose.x) / wearer.width, (middle.y - nose.y) / wearer.height];
  const isBelow = down > CHEST.top && down < CHEST.bottom;
  return isBelow && Math.abs(across) < CHEST.reach && box.width < CHEST.widest * wearer.width;
}

/**
 * Which face is recorded and shown in the panel. It is at first the largest, and then stays with that person whoever
 * else appears. A face on another's chest is taken for a print, and is the main one only if the user chooses it.
 */
export class MainFace<Track extends Candidate> {
  track?: Track;
  /** A main face that has gone, and gets its place back if it returns. */
  private absentee?: Track;
  private isChosen = false;
  private heldSince?: number;
  private readonly prints = new WeakSet<Track>();
  /** Faces that were seen beside the main one, and so are not it in a new place. */
  private others = new WeakSet<Track>();

  choose(track: Track): void {
    this.prints.delete(track);
    this.pass(track);
    this.absentee = undefined;
    this.isChosen = true;
  }

  /** `isSettled` is false until the picture has been searched for faces of every size. */
  review(tracks: readonly Track[], now: number, isSettled: boolean): void {
    const found = tracks.filter(({ lostAt }) => lostAt === undefined).sort(largestFirst);
    if (this.track) this.heldSince ??= now;
    const isEstablished = now - (this.heldSince ?? now) >= ESTABLISHED_MS;
    for (const track of found) this.recognise(track, found, isEstablished);
    const people = found.filter((track) => !this.prints.has(track));
    const { track: main, absentee } = this;
    if (absentee && people.includes(absentee)) {
      this.pass(absentee);
      this.absentee = undefined;
    } else if (!main || !tracks.includes(main) || this.prints.has(main)) {
      this.pass(people.at(0));
    } else if (main.lostAt !== undefined) {
      const hasLeft = now - main.lostAt >= WAIT_MS;
      const heir = people.find((track) => hasLeft || !(this.others.has(track) || isOnChestOf(track, main)));
      if (!heir) return;
      if (!absentee || !tracks.includes(absentee)) this.absentee = main;
      this.pass(heir);
    } else if (!isSettled && !this.isChosen) {
      this.pass(people.at(0));
    }
  }

  private recognise(track: Track, found: readonly Track[], isEstablished: boolean): void {
    // A face that was last looked at earlier may be this same one, before a sudden move.
    const company = found.filter((other) => other !== track && other.lookedAt >= track.lookedAt);
    if (company.some((other) => other === this.track)) this.others.add(track);
    const wearer = company.find((other) => isOnChestOf(track, other));
    if (!wearer) return;
    // A smaller face that turns up above an established one is more likely someone who stands behind.
    const keepsPlace = track === this.track && (this.isChosen || (isEstablished && wearer.box.width < track.box.width));
    if (!keepsPlace) this.prints.add(track);
  }

  private pass(track: Track | undefined): void {
    if (track === this.track) return;
    this.track = track;
    this.isChosen = false;
    this.heldSince = undefined;
    this.others = new WeakSet();
  }
}
