/* `locusd solve`: one problem on files, with no daemon. */
#ifndef SERVER_CLI_SOLVE_H
#define SERVER_CLI_SOLVE_H

/* argv[0] is "solve". Returns the exit status. */
int cli_solve(int argc, char **argv);

#endif
