/**
 * The commands of the {@code sqlite-split} backend: build releases, and switch a store between
 * them.
 */
@NullMarked
package dev.granary.cli.internal.split;

import org.jspecify.annotations.NullMarked;
