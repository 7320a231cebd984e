using System.CommandLine;
using Sparewatch.Core.Primitives;
using Sparewatch.Ingest.Files;
using Sparewatch.Monitor.Access;
using Sparewatch.Monitor.Settings;
using Spectre.Console;

namespace Sparewatch.Monitor.Commands.Access;

/// <summary><c>account</c>: adds an account to an accounts file, or changes one.</summary>
internal sealed class AccountCommand : Command
{
    private readonly Terminal _terminal;
    private readonly Argument<string> _name = new("name")
    {
        Description = "The name to sign in with, which the account's commands are recorded under.",
    };
    private readonly Option<string> _role = SharedOptions.Text(
        "--role",
        "viewer|operator",
        "Default: viewer, or the role that the account has."
    );
    private readonly Option<string> _passwordFile = SharedOptions.Text(
        "--password-file",
        "file",
        "Holds the password. Default: ask, or read standard input."
    );
    private readonly EnvironmentOption _accountsFile;

    public AccountCommand(Terminal terminal)
        : base("account", "Add an account to an accounts file, or give one a new password.")
    {
        _terminal = terminal;
        Add(_name);
        this.AddOptions(_role, _passwordFile);
        _accountsFile = new(this, "--accounts", "file", "The accounts file. It is made if there is none.");
        SetAction(Run);
    }

    private void Run(ParseResult parsed)
    {
        var name = parsed.GetRequiredValue(_name);
        if (_accountsFile.Text(parsed) is not { } path)
        {
            throw new BadInputException($"Name the file with {_accountsFile.Name}.");
        }

        if (Account.NameFault(name) is { } nameFault)
        {
            throw new BadInputException(nameFault);
        }

        var role = ArgumentParser.Choice<Role>(_role.Name, parsed.GetValue(_role));
        var accounts = File.Exists(path) ? AccountsFile.Load(path) : [];
        var password = ReadPassword(parsed);
        if (PasswordHash.Fault(password) is { } passwordFault)
        {
            throw new BadInputException(passwordFault);
        }

        var earlier = accounts.Find(account => account.Name == name);
        var added = new Account(name, role ?? earlier?.Role ?? Role.Viewer, PasswordHash.Of(password));
        AccountsFile.Save(path, accounts.Where(account => account != earlier).Append(added));
        var verb = earlier is null ? "added" : "changed";
        _terminal.Out.WriteLine(
            $"{path}: {verb} the {DisplayText.Name(added.Role)} '{name}'. The service reads this file when it starts."
        );
    }

    private string ReadPassword(ParseResult parsed)
    {
        var file = parsed.GetValue(_passwordFile);
        if (file is not (null or "-"))
        {
            return TextFile.Read(file).TrimEnd('\n');
        }

        if (Console.IsInputRedirected)
        {
            return Console.In.ReadLine() ?? "";
        }

        return AskForPassword();
    }

    private string AskForPassword()
    {
        var settings = new AnsiConsoleSettings
        {
            Out = new AnsiConsoleOutput(_terminal.Error),
            Interactive = InteractionSupport.Yes,
        };
        var console = AnsiConsole.Create(settings);
        var password = console.Prompt(new TextPrompt<string>("Password:").Secret(mask: null));
        var repeated = console.Prompt(new TextPrompt<string>("Again:").Secret(mask: null));
        if (password != repeated)
        {
            throw new BadInputException("The two passwords differ.");
        }

        return password;
    }
}
