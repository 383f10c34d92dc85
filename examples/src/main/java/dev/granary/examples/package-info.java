/** Small programs that use Granary. The manual quotes them. */
@NullMarked
package dev.granary.examples;

import org.jspecify.annotations.NullMarked;
