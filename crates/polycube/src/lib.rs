//! Block complexes, their surface maps and the methods that build them
