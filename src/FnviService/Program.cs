return await FnviService.Cli.CommandLine.Run(args);
