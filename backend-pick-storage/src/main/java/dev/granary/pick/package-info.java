/**
 * The extensions of the backend {@code pick-storage}: {@link dev.granary.pick.Items} for views,
 * search and history, {@link dev.granary.pick.Blobs}, and {@link dev.granary.pick.Indexing}.
 */
@NullMarked
package dev.granary.pick;

import org.jspecify.annotations.NullMarked;
