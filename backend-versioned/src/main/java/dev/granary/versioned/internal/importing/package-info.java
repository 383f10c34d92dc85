/** Bringing tables into a repository from images, plain schemas and foreign databases. */
@NullMarked
package dev.granary.versioned.internal.importing;

import org.jspecify.annotations.NullMarked;
