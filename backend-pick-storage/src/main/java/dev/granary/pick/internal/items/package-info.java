/** The extension {@link dev.granary.pick.Items}. */
@NullMarked
package dev.granary.pick.internal.items;

import org.jspecify.annotations.NullMarked;
