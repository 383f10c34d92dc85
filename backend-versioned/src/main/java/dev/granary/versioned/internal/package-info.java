/** The backend as Granary finds and binds it, and its extension's calls. */
@NullMarked
package dev.granary.versioned.internal;

import org.jspecify.annotations.NullMarked;
