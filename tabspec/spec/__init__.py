"""From YAML or keywords to checked, frozen options. Nothing here touches data."""
