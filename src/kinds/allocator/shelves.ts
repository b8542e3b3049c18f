// The shared record of an allocator's workload: a shelf for each buffer that may be live.
//
//   shelf: [ state ][ handle ][ size ][ mark ]
//
// A thread takes a shelf by CAS, and passes over one that is taken, so nobody waits here for the victim.
export const SHELVES = 64;
export const SHELF_WORDS = 4;

export enum Shelf {
  State,
  Handle,
  Size,
  Mark,
}

export enum State {
  Empty,
  Full,
  Taken,
}
