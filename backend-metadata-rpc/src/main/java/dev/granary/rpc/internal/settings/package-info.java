/** The backend's settings, checked. */
@NullMarked
package dev.granary.rpc.internal.settings;

import org.jspecify.annotations.NullMarked;
