/** The backend's checked settings. */
@NullMarked
package dev.granary.split.internal.settings;

import org.jspecify.annotations.NullMarked;
