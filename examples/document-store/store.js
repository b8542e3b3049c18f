// An editor's open documents, shared by every thread: path to { version, text }.
import { ABORT, LockFreeMap } from 'threadmill/structures';

export class DocumentStore {
  #documents;

  /** Makes a store, or with another store's `shared`, joins that one. */
  constructor(shared) {
    this.#documents = shared ? LockFreeMap.attach(shared) : LockFreeMap.create();
  }

  get shared() {
    return this.#documents.shared;
  }

  /** Returns false if the document is open already. */
  open(path, text) {
    return this.#documents.tryInsert(path, { version: 1, text });
  }

  read(path) {
    return this.#documents.get(path);
  }

  /** Applies `change` to the latest text. No edit is lost when threads edit at once. */
  edit(path, change) {
    return this.#documents.update(path, ({ version, text }) => ({
      version: version + 1,
      text: change(text),
    }));
  }

  /** Saves a text that was worked out from `version`, unless the document has moved on since. */
  saveIfUnchanged(path, version, text) {
    const save = (current) => (current?.version === version ? { version: version + 1, text } : ABORT);
    return this.#documents.compute(path, save).outcome === 'updated';
  }

  close(path) {
    return this.#documents.remove(path);
  }

  paths() {
    return [...this.#documents.keys()].sort();
  }
}
