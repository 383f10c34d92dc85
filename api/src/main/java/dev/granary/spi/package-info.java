/**
 * The contract that a backend implements. Arguments arrive checked, so a backend repeats none of
 * the API's checks.
 */
@NullMarked
package dev.granary.spi;

import org.jspecify.annotations.NullMarked;
