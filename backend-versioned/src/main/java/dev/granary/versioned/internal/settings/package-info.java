/** The backend's checked settings. */
@NullMarked
package dev.granary.versioned.internal.settings;

import org.jspecify.annotations.NullMarked;
