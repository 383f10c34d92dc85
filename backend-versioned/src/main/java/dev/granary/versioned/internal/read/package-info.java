/**
 * Reading images without a checkout, and comparing them with each other and with the checked-out
 * tables.
 */
@NullMarked
package dev.granary.versioned.internal.read;

import org.jspecify.annotations.NullMarked;
