"""From a drawing to the member types, supports, loads and drivers of one of six jobs. What is marked already stays."""
