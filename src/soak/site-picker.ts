// Decides, in the victim, at which access to shared memory it is frozen, and freezes it there.

import { Access, atomics, type Observer } from '../instrument/index.js';
import type { SoakWorkload } from '../kinds/soak.js';
import { Site, Victim, Word } from '../kinds/soak-status.js';
import type { SoakThread } from '../kinds/soak-thread.js';
import { callSitesBelow, siteOf, stackBelow } from '../platform/frames.js';

export interface SiteSearch {
  /** Whether this freeze is meant to be a kill. Kills are spread over the sites by a count of their own. */
  lethal: boolean;
  /** For this many steps, only an access that may end a critical section will do, at a site that was never frozen. */
  choosy: number;
  /** It only finds sites, for this many steps, and is not frozen. */
  survey?: number | undefined;
}

/** A site is a place and its caller, so that a helper which wraps an access does not hide who uses it. */
const FRAMES_OF_A_SITE = 2;
/** Interception puts up to four frames of its own on top. */
const FRAMES_TO_CAPTURE = FRAMES_OF_A_SITE + 4;
/** A stack costs microseconds, so past this many accesses of one kind in a step, only a sample gets one. */
const ALL_IDENTIFIED = 48;
const SAMPLE = 32;
/** While a known site has not been frozen, a search looks this long for it before it settles for another. */
const STEPS_FOR_NEW_SITES = 80;

export class SitePicker implements Observer {
  frozen = false;
  private steps = 0;
  /** Whether this step has made an atomic write, as taking a lock does. */
  private mayHold = false;
  private readonly accesses: number[] = [];

  constructor(
    private readonly thread: SoakThread,
    private readonly workload: SoakWorkload,
    private readonly search: SiteSearch,
  ) {}

  nextStep(): void {
    this.steps++;
    this.accesses.length = 0;
    this.mayHold = false;
  }

  access(kind: Access): void {
    const { thread, search } = this;
    if (!thread.inside) return;
    // However briefly a lock is held, the write that releases it is made while it is.
    const mayRelease = this.mayHold && kind > Access.Write;
    this.mayHold ||= kind > Access.Write;
    if (this.steps <= search.choosy && !mayRelease) return;
    this.accesses[kind] = (this.accesses[kind] ?? 0) + 1;
    if (this.accesses[kind] > ALL_IDENTIFIED && thread.below(SAMPLE) !== 0) return;
    const { words } = thread.status;
    const site = thread.status.siteAt(
      siteOf(callSitesBelow(this.access, FRAMES_TO_CAPTURE), FRAMES_OF_A_SITE),
    );
    if (this.frozen || search.survey) return;
    const hits = words[site + (search.lethal ? Site.Kills : Site.Freezes)];
    const grace = words[Word.SitesFrozen] < words[Word.Sites] ? STEPS_FOR_NEW_SITES : 0;
    // The longer the search, the more often a site may have been frozen, so rare sites catch up with common ones.
    if (hits > 0 && (hits > this.steps - search.choosy - grace || thread.below(8) !== 0)) return;

    this.frozen = true;
    if (words[site + Site.Freezes]++ === 0) words[Word.SitesFrozen]++;
    if (search.lethal && words[site + Site.Kills]++ === 0) words[Word.SitesKilled]++;
    // Every other time, the key is kept from the others, so that the frozen operation's own result is checked.
    this.workload.expose?.(hits % 2 === 0);
    thread.status.stack = String(stackBelow(this.access, 16));
    this.standStill();
  }

  /** Returns when the victim is let go. If it is killed, never: Deno may leave a terminated thread running. */
  private standStill(): void {
    const { status } = this.thread;
    const kills = status.get(Word.Kills);
    status.set(Word.Halt, 1);
    status.set(Word.Victim, Victim.Frozen);
    while (status.get(Word.Victim) === Victim.Frozen) atomics.wait(status.words, Word.Victim, Victim.Frozen);
    while (status.get(Word.Kills) !== kills) atomics.wait(status.words, Word.Kills, status.get(Word.Kills));
  }
}
