"""Planning the same weeks under several policies, none of which touches a current plan."""
