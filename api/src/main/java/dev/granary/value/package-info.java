/** The data that goes in and comes out: rows, keys and JSON. */
@NullMarked
package dev.granary.value;

import org.jspecify.annotations.NullMarked;
