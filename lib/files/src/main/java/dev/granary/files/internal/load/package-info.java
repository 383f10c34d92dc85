/**
 * Import: surveys sources, plans table definitions against what a store has, and writes all of it
 * in one transaction.
 */
@NullMarked
package dev.granary.files.internal.load;

import org.jspecify.annotations.NullMarked;
