/**
 * A store in memory, written from the API's Javadoc and sharing none of its logic, and the random
 * operations that compare a backend with it.
 */
@NullMarked
package dev.granary.conformance.internal.model;

import org.jspecify.annotations.NullMarked;
