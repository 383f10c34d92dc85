/**
 * The extension of the backend {@code versioned}: commit, checkout, remotes and builds for
 * PostgreSQL tables.
 */
@NullMarked
package dev.granary.versioned;

import org.jspecify.annotations.NullMarked;
