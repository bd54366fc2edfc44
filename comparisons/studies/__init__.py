"""What a case is made of: its methods and studies, and the outcomes that they give."""
