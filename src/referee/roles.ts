/** The names of a lab's functions, by the roles that the kit knows. */
export interface Roles {
  /** Takes a size, and returns a pointer or NULL. */
  readonly allocate: string;
  /** What `allocate` takes after the size, where the caller gives nothing. */
  readonly allocateDefaults?: readonly number[];
  /** Takes a count and a size, and returns a pointer to that many zeroed bytes, or NULL. */
  readonly allocateZeroed?: string;
  /** Takes a pointer. */
  readonly release: string;
  /** Takes a pointer and a size, and returns a pointer or NULL. */
  readonly resize?: string;
  /** Yields every block in address order. */
  readonly walkHeap?: string;
  /** Yields the free blocks in list order. */
  readonly walkFree?: string;
}
