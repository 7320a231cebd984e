using System.CommandLine;
using System.Security.Cryptography.X509Certificates;
using Sparewatch.Core.Primitives;
using Sparewatch.Monitor.Access;
using Sparewatch.Monitor.Settings;

namespace Sparewatch.Monitor.Commands.Access;

/// <summary>The options that say who may reach the service.</summary>
internal sealed class AccessOptions
{
    private const string OperatorName = "operator";
    private const string PasswordVariable = "SPAREWATCH_OPERATOR_PASSWORD";
    private const string UnencryptedVariable = "SPAREWATCH_ALLOW_UNENCRYPTED";

    private readonly EnvironmentOption _accounts;
    private readonly EnvironmentOption _password;
    private readonly EnvironmentOption _certificate;
    private readonly EnvironmentOption _key;
    private readonly EnvironmentOption _publicUrl;
    private readonly Option<bool> _unencrypted = new("--allow-unencrypted")
    {
        Description =
            "Permit plain HTTP and MQTT beyond loopback: behind a TLS proxy, "
            + "or in a container whose ports are published on loopback.",
    };
    private Account? _operator;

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

    public AccessSettings Read(ParseResult parsed)
    {
        var accounts = new SettingSource<List<Account>>(
            () => ReadAccounts(parsed),
            _accounts.Text(parsed),
            _password.Text(parsed)
        );
        var firstAccounts = accounts.Read();
        var certificate = CertificateSource(parsed);
        return new()
        {
            Accounts = firstAccounts,
            AccountSource = accounts.Files.Count > 0 ? accounts : null,
            Certificates = certificate?.Read(),
            CertificateSource = certificate,
            AllowUnencrypted = AllowsUnencrypted(parsed),
            PublicUrl = ReadPublicUrl(parsed),
        };
    }

    private List<Account> ReadAccounts(ParseResult parsed)
    {
        var file = _accounts.Text(parsed);
        var accounts = file is null ? [] : AccountsFile.Load(file);
        if (_password.Secret(parsed, PasswordVariable) is { } password)
        {
            var fault = PasswordHash.Fault(password);
            if (fault is null && accounts.Exists(account => account.Name == OperatorName))
            {
                fault = $"{file} has that account too";
            }

            if (fault is not null)
            {
                var source = _password.Text(parsed) ?? PasswordVariable;
                throw new BadInputException($"{source} cannot give the password of '{OperatorName}': {fault}.");
            }

            // A new hash has a new salt, and would look like a change of password.
            if (_operator?.Password.Matches(password) != true)
            {
                _operator = new Account(OperatorName, Role.Operator, PasswordHash.Of(password));
            }

            accounts.Add(_operator!);
        }

        // No accounts would mean no sign-in, which is the opposite of what was asked for.
        if (file is not null && accounts.Count == 0)
        {
            throw new BadInputException($"{file} holds no account; add one with 'sparewatch account'.");
        }

        return accounts;
    }

    private SettingSource<X509Certificate2Collection>? CertificateSource(ParseResult parsed)
    {
        if (_certificate.Text(parsed) is { } file)
        {
            var keyFile = _key.Text(parsed);
            return new(() => PemFiles.ReadIdentity(_certificate.Name, file, keyFile), file, keyFile);
        }

        if (_key.Text(parsed) is not null)
        {
            throw new BadInputException($"{_key.Name} needs {_certificate.Name}.");
        }

        return null;
    }

    private bool AllowsUnencrypted(ParseResult parsed)
    {
        if (parsed.GetResult(_unencrypted) is { Implicit: false })
        {
            return parsed.GetValue(_unencrypted);
        }

        return EnvironmentOption.Variable(UnencryptedVariable)?.ToUpperInvariant() switch
        {
            null or "FALSE" or "0" => false,
            "TRUE" or "1" => true,
            _ => throw new BadInputException($"{UnencryptedVariable} must be true or false."),
        };
    }

    private Uri? ReadPublicUrl(ParseResult parsed)
    {
        var url = _publicUrl.Url(parsed, "https://sparewatch.example.org");
        if (url is { AbsolutePath: not "/" })
        {
            throw _publicUrl.InvalidValueError("an address with no path", url.ToString());
        }

        return url;
    }
}
