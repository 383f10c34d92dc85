/**
 * The one family of unchecked exceptions. Every backend reports the same fault with the same class.
 */
@NullMarked
package dev.granary.error;

import org.jspecify.annotations.NullMarked;
