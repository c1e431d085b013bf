"""What doc comments say, in the forms of LuaCATS and LDoc. Types are used, and never checked."""
