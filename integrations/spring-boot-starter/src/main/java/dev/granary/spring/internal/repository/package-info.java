/** The implementation of repositories. */
@NullMarked
package dev.granary.spring.internal.repository;

import org.jspecify.annotations.NullMarked;
