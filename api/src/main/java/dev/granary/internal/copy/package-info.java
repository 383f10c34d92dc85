/** Copies one store into another through the common API, so that it works for any two backends. */
@NullMarked
package dev.granary.internal.copy;

import org.jspecify.annotations.NullMarked;
