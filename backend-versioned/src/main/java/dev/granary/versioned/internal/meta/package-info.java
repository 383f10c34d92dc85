/**
 * Granary's own tables in a database: repositories, images, definitions and the index of objects,
 * and transactions on them.
 */
@NullMarked
package dev.granary.versioned.internal.meta;

import org.jspecify.annotations.NullMarked;
