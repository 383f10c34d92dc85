/**
 * Benchmarks, each of Granary and a baseline side by side. The script {@code it/bench} runs them.
 */
@NullMarked
package dev.granary.bench;

import org.jspecify.annotations.NullMarked;
