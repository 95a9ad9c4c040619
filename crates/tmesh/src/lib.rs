//! Forests of octrees over a block complex
