/** The backend's provider, settings and bindings. */
@NullMarked
package dev.granary.pick.internal;

import org.jspecify.annotations.NullMarked;
