using System.CommandLine;
using Sparewatch.Core.Primitives;
using Sparewatch.Monitor.Access;
using Sparewatch.Monitor.Settings;

namespace Sparewatch.Monitor.Commands.Access;

/// <summary>The options that say who may reach the service.</summary>
internal sealed class AccessOptions
{
    private const string OperatorName = "operator",
        PasswordVariable = "SPAREWATCH_OPERATOR_PASSWORD",
        UnencryptedVariable = "SPAREWATCH_ALLOW_UNENCRYPTED";

    private readonly EnvironmentOption _accounts,
        _password,
        _certificate,
        _key,
        _publicUrl;
    private readonly Option<bool> _unencrypted = new("--allow-unencrypted")
    {
        Description =
            "Permit plain HTTP and MQTT beyond loopback: behind a TLS proxy, or in a container whose ports are published on loopback.",
    };

    public AccessOptions(Command command)
    {
        _accounts = new(
            command,
            "--accounts",
            "file",
            "Admit only these accounts. 'sparewatch account' writes the file."
        );
        _password = new(
            command,
            "--operator-password-file",
            "file",
            $"Holds the password of an account named {OperatorName}. Or set {PasswordVariable}."
        );
        _certificate = new(
            command,
            "--tls-certificate",
            "file",
            "The PEM certificate of the console, the API and the embedded broker."
        );
        _key = new(command, "--tls-key", "file", "Its PEM key, if that is not in the same file.");
        command.Add(_unencrypted);
        _publicUrl = new(
            command,
            "--public-url",
            "url",
            "The console's address as browsers know it: for a proxy, and for links in notifications."
        );
    }

    public AccessSettings Read(ParseResult parsed) =>
        new()
        {
            Accounts = ReadAccounts(parsed),
            Certificates =
                _certificate.Text(parsed) is { } file
                    ? PemFiles.ReadIdentity(_certificate.Name, file, _key.Text(parsed))
                : _key.Text(parsed) is null ? null
                : throw new BadInputException($"{_key.Name} needs {_certificate.Name}."),
            AllowUnencrypted = parsed.GetResult(_unencrypted) is { Implicit: false }
                ? parsed.GetValue(_unencrypted)
                : EnvironmentOption.Variable(UnencryptedVariable)?.ToUpperInvariant() switch
                {
                    null or "FALSE" or "0" => false,
                    "TRUE" or "1" => true,
                    _ => throw new BadInputException($"{UnencryptedVariable} must be true or false."),
                },
            PublicUrl = _publicUrl.Url(parsed, "https://sparewatch.example.org") switch
            {
                { AbsolutePath: not "/" } url => throw _publicUrl.Wrong("an address with no path", url.ToString()),
                var url => url,
            },
        };

    private List<Account> ReadAccounts(ParseResult parsed)
    {
        var file = _accounts.Text(parsed);
        var accounts = file is null ? [] : AccountsFile.Load(file);
        if (_password.Secret(parsed, PasswordVariable) is { } password)
        {
            var fault = PasswordHash.Fault(password)
                ?? (accounts.Exists(account => account.Name == OperatorName) ? $"{file} has that account too" : null);
            accounts.Add(
                fault is null
                    ? new Account(OperatorName, Role.Operator, PasswordHash.Of(password))
                    : throw new BadInputException(
                        $"{_password.Text(parsed) ?? PasswordVariable} cannot give the password of '{OperatorName}': {fault}."
                    )
            );
        }

        // No accounts would mean no sign-in, which is the opposite of what was asked for.
        if (file is null || accounts.Count > 0)
        {
            return accounts;
        }

        throw new BadInputException($"{file} holds no account; add one with 'sparewatch account'.");
    }
}
