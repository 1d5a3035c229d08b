"""What `sonodrop plot` runs. Any exit status but 0, 2 and 3 makes it try another interpreter."""

import sys

if __name__ == "__main__":
    from sonodrop_plot.command import main

    sys.exit(main(sys.argv[1:]))
