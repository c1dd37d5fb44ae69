"""The processes of Figures 2-5, the messages between them, and their supervisor."""
