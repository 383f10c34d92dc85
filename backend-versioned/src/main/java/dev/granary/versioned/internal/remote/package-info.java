/** Moving images and objects between databases and external locations. */
@NullMarked
package dev.granary.versioned.internal.remote;

import org.jspecify.annotations.NullMarked;
