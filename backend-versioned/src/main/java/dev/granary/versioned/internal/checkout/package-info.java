/**
 * Making the checked-out tables those of an image: by their differences where that is possible, and
 * otherwise anew.
 */
@NullMarked
package dev.granary.versioned.internal.checkout;

import org.jspecify.annotations.NullMarked;
