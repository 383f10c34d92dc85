/** The backend's provider, bindings and extension. */
@NullMarked
package dev.granary.temporal.internal;

import org.jspecify.annotations.NullMarked;
