/**
 * The definitions that an image holds, and the statements that make tables from them. They are
 * stored as JSON, so the names of the records' components are part of the format.
 */
@NullMarked
package dev.granary.versioned.internal.definition;

import org.jspecify.annotations.NullMarked;
