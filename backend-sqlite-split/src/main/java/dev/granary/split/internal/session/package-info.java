/** Connections to a release and a mutable file, and the reads and writes that run on them. */
@NullMarked
package dev.granary.split.internal.session;

import org.jspecify.annotations.NullMarked;
