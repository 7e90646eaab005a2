import { sortedBy, uniqueBy } from "../base/collections.js";
import { isRecord, qualifiedName } from "../base/entity.js";
import { Role } from "../base/facts.js";
import { isInside } from "../base/files/paths.js";
import { locationKey, type Location } from "../base/position.js";
import { declaration, definition } from "../features/definition.js";
import { hover, type Hover } from "../features/hover/hover.js";
import type { HoverFormat } from "../features/hover/render.js";
import { references } from "../features/references.js";
import type { Subject } from "../features/targets.js";
import type { Snapshot } from "../index/snapshot.js";
import type { Project } from "./project/project.js";
import { ask, askAboutName, joined, type Answer, type WaitOptions } from "./query.js";

export interface Reference extends Location {
  /** `Role` bits. */
  roles: number;
  /** The qualified name of the enclosing function, if it was asked for. */
  container?: string;
}

export interface ReferenceRequest {
  includeDeclaration: boolean;
  withContainers?: boolean;
}

/** Nobody holds the mouse still for longer. */
const MAX_HOVER_WAIT_MS = 20_000;

/** The questions that clindex answers, over the projects that are open together. */
export class Workspace {
  constructor(readonly projects: Project[] = []) {}

  /** The innermost project that holds the file, or else one that reads it. */
  projectOf(path: string): Project | undefined {
    const holders = sortedBy(
      this.projects.filter(({ root }) => isInside(root, path)),
      ({ root }) => [-root.length],
    );
    return holders[0] ?? this.projects.find(({ disk }) => disk.knows(path)) ?? this.projects[0];
  }

  async definition(subject: Subject, wait?: WaitOptions): Promise<Answer<Location[]>> {
    const askIn = (project: Project, about: Subject): Promise<Answer<Location[]>> =>
      askAboutName(
        project,
        { subject: about, answer: (snapshot) => definition(snapshot, about), need: "definitions" },
        wait,
      );
    const own = await askIn(this.projectFor(subject), subject);
    // What one folder only declares, another may define.
    const isOnlyDeclared = (declared: Location): boolean =>
      own.value.some((place) => locationKey(place) === locationKey(declared));
    const bridge = await this.bridge(subject, wait, isOnlyDeclared);
    if (!bridge) return own;
    const others = await Promise.all(bridge.projects.map((project) => askIn(project, bridge.subject)));
    return (
      others.find(({ value }) => value.some((place) => locationKey(place) !== locationKey(bridge.place))) ??
      own
    );
  }

  declaration(subject: Subject, wait?: WaitOptions): Promise<Answer<Location[]>> {
    return askAboutName(
      this.projectFor(subject),
      { subject, answer: (snapshot) => declaration(snapshot, subject), need: "a declaration" },
      wait,
    );
  }

  async references(
    subject: Subject,
    request: ReferenceRequest,
    wait?: WaitOptions,
  ): Promise<Answer<Reference[]>> {
    const { value, incomplete } = await this.gather(subject, wait, (project, about) =>
      referencesIn(project, about, request, wait),
    );
    if (this.projects.length < 2) return { value, incomplete };
    const places = uniqueBy(value, locationKey);
    return { value: sortedBy(places, ({ roles }) => [(roles & Role.Inactive) !== 0]), incomplete };
  }

  /** Joins the answers of the subject's project and of the others that know the subject. */
  async gather<Item>(
    subject: Subject,
    wait: WaitOptions | undefined,
    askIn: (project: Project, about: Subject) => Promise<Answer<Item[]>>,
  ): Promise<Answer<Item[]>> {
    const own = await askIn(this.projectFor(subject), subject);
    const bridge = await this.bridge(subject, wait);
    if (!bridge) return own;
    const others = await Promise.all(bridge.projects.map((project) => askIn(project, bridge.subject)));
    return joined([own, ...others]);
  }

  hover(subject: Subject, format: HoverFormat, wait: WaitOptions = {}): Promise<Answer<Hover | undefined>> {
    const question = {
      subject,
      answer: (snapshot: Snapshot) => hover(snapshot, subject, format),
      need: "likely definitions",
      isEnough: (value: Hover | undefined) => value?.isDocumented === true,
    } as const;
    return askAboutName(this.projectFor(subject), question, {
      ...wait,
      maxWaitMs: wait.maxWaitMs && MAX_HOVER_WAIT_MS,
    });
  }

  projectFor(subject: Subject): Project {
    return ("path" in subject ? this.projectOf(subject.path) : this.projects[0])!;
  }

  /** Projects share an entity through a header that declares it and that they both read. */
  private async bridge(
    subject: Subject,
    wait: WaitOptions | undefined,
    isWanted: (declared: Location) => boolean = () => true,
  ): Promise<{ place: Location; subject: Subject; projects: Project[] } | undefined> {
    if (this.projects.length < 2) return undefined;
    const [place] = (await this.declaration(subject, wait)).value;
    if (!place || !isWanted(place)) return undefined;
    const { path, range } = place;
    const readers = await Promise.all(
      this.projects
        .filter((project) => project !== this.projectFor(subject))
        .map(async (project) => {
          const question = {
            subject: { name: "" },
            answer: (snapshot: Snapshot) => snapshot.holds(path),
            need: "all uses",
            isEnough: (holds: boolean) => holds,
          } as const;
          return (await ask(project, question, wait)).value ? [project] : [];
        }),
    );
    return { place, subject: { path, position: range.start }, projects: readers.flat() };
  }
}

async function referencesIn(
  project: Project,
  subject: Subject,
  request: ReferenceRequest,
  wait?: WaitOptions,
): Promise<Answer<Reference[]>> {
  const { inactiveCode } = (await project.engine()).options.settings;
  const answer = (snapshot: Snapshot): Reference[] =>
    references(snapshot, subject, { ...request, inactiveCode }).map(({ path, range, roles, container }) => {
      const holder =
        request.withContainers && container !== undefined ? snapshot.describe(container) : undefined;
      return {
        path,
        range,
        roles,
        container: holder && !isRecord(holder.kind) ? qualifiedName(holder) : undefined,
      };
    });
  return ask(project, { subject, answer, need: "all uses" }, wait);
}
