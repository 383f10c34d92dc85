/**
 * Three-way merges of images, by cell. They are worked out on objects, and the checked-out tables
 * change only when no conflict is left.
 */
@NullMarked
package dev.granary.versioned.internal.merge;

import org.jspecify.annotations.NullMarked;
