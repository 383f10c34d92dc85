/** Finds the mount handlers and object locations on the class path. */
@NullMarked
package dev.granary.versioned.internal.plugin;

import org.jspecify.annotations.NullMarked;
