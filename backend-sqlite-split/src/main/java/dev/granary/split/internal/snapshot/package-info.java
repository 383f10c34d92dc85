/** Snapshots: copies of the mutable side, each tied to its release. */
@NullMarked
package dev.granary.split.internal.snapshot;

import org.jspecify.annotations.NullMarked;
