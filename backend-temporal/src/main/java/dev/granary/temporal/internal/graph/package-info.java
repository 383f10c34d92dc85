/** Persists and reads entity graphs. Nothing here knows any particular schema. */
@NullMarked
package dev.granary.temporal.internal.graph;

import org.jspecify.annotations.NullMarked;
