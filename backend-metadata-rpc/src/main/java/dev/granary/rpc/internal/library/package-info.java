/** Store, Metadata and Snapshots over the functions. */
@NullMarked
package dev.granary.rpc.internal.library;

import org.jspecify.annotations.NullMarked;
