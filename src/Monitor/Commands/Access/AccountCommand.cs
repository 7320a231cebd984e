using System.CommandLine;
using Sparewatch.Core.Primitives;
using Sparewatch.Ingest.Files;
using Sparewatch.Monitor.Access;
using Sparewatch.Monitor.Settings;
using Spectre.Console;

namespace Sparewatch.Monitor.Commands.Access;

internal static class AccountCommand
{
    public static Command Create(Terminal terminal)
    {
        var name = new Argument<string>("name")
        {
            Description = "The name to sign in with, which the account's commands are recorded under.",
        };
        var role = new Option<string>("--role")
        {
            HelpName = "viewer|operator",
            Description = "Default: viewer, or the role that the account has.",
        };
        var passwordFile = new Option<string>("--password-file")
        {
            HelpName = "file",
            Description = "Holds the password. Default: ask, or read standard input.",
        };
        var command = new Command("account", "Add an account to an accounts file, or give one a new password.")
        {
            name,
            role,
            passwordFile,
        };
        var file = new EnvironmentOption(
            command,
            "--accounts",
            "file",
            "The accounts file. It is made if there is none."
        );
        command.SetAction(parsed =>
        {
            var who = parsed.GetRequiredValue(name);
            var path = file.Text(parsed) ?? throw new BadInputException($"Name the file with {file.Name}.");
            var chosen = Account.NameFault(who) is { } wrongName
                ? throw new BadInputException(wrongName)
                : ArgumentParser.Choice<Role>(role.Name, parsed.GetValue(role));
            var accounts = File.Exists(path) ? AccountsFile.Load(path) : [];
            var password = parsed.GetValue(passwordFile) is { } source and not "-"
                ? TextFile.Read(source).TrimEnd('\n')
                : Ask(terminal);
            var hash = PasswordHash.Fault(password) is { } fault
                ? throw new BadInputException(fault)
                : PasswordHash.Of(password);

            var earlier = accounts.Find(account => account.Name == who);
            var added = new Account(who, chosen ?? earlier?.Role ?? Role.Viewer, hash);
            AccountsFile.Save(path, accounts.Where(account => account != earlier).Append(added));
            terminal.Out.WriteLine(
                $"{path}: {(earlier is null ? "added" : "changed")} the {DisplayText.Name(added.Role)} '{who}'. The service reads this file when it starts."
            );
        });
        return command;
    }

    private static string Ask(Terminal terminal)
    {
        if (Console.IsInputRedirected)
        {
            return Console.In.ReadLine() ?? "";
        }

        var screen = AnsiConsole.Create(
            new AnsiConsoleSettings
            {
                Out = new AnsiConsoleOutput(terminal.Error),
                Interactive = InteractionSupport.Yes,
            }
        );
        var password = screen.Prompt(new TextPrompt<string>("Password:").Secret(null));

        if (password == screen.Prompt(new TextPrompt<string>("Again:").Secret(null)))
        {
            return password;
        }

        throw new BadInputException("The two passwords differ.");
    }
}
