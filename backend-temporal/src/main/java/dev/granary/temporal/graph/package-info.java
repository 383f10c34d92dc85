/**
 * Entity graphs: how they are declared, and {@link dev.granary.temporal.graph.Graphs} to persist
 * and read them.
 */
@NullMarked
package dev.granary.temporal.graph;

import org.jspecify.annotations.NullMarked;
