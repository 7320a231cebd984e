using System.CommandLine;
using System.Text.RegularExpressions;
using Sparewatch.Core.Primitives;
using Sparewatch.Monitor.Settings;

namespace Sparewatch.Monitor.Commands.Service;

/// <summary>Whether the NATS servers must put each write on disk before they acknowledge it.</summary>
internal enum ClusterSync
{
    Always,
    Lazy,
}

/// <summary>Declares and reads the options that make the service a node of a cluster.</summary>
internal sealed partial class ClusterOptions(Command command)
{
    private const string PasswordVariable = "SPAREWATCH_CLUSTER_PASSWORD";
    private const int DefaultNatsPort = 4222;

    private readonly EnvironmentOption _servers = new(
        command,
        "--cluster",
        "nats|tls://host:port,...",
        "Join the cluster on these NATS servers. Needs --node and --broker."
    );
    private readonly EnvironmentOption _node = new(command, "--node", "name", "This node's name in the cluster.");
    private readonly EnvironmentOption _user = new(command, "--cluster-user", "name", "The user name at NATS.");
    private readonly EnvironmentOption _passwordFile = new(
        command,
        "--cluster-password-file",
        "file",
        $"Holds the user's password. Or set {PasswordVariable}."
    );
    private readonly EnvironmentOption _authorities = new(
        command,
        "--cluster-ca",
        "file",
        "PEM certificates to trust instead of the system's, for tls://."
    );
    private readonly EnvironmentOption _certificate = new(
        command,
        "--cluster-certificate",
        "file",
        "A PEM client certificate, for tls://."
    );
    private readonly EnvironmentOption _key = new(
        command,
        "--cluster-key",
        "file",
        "The client certificate's PEM key, if it is not in the same file."
    );
    private readonly EnvironmentOption _monitoring = new(
        command,
        "--cluster-monitoring",
        "http://host:port,...",
        "The NATS servers' monitoring ports, to check that they sync each write."
    );
    private readonly EnvironmentOption _sync = new(
        command,
        "--cluster-sync",
        "always|lazy",
        "With lazy, accept servers that do not sync each write. Default: always."
    );

    /// <summary>The settings, or null when no cluster is named.</summary>
    public ClusterSettings? Read(ParseResult parsed, bool hasBroker)
    {
        if (_servers.Text(parsed) is null)
        {
            EnvironmentOption[] dependents =
            [
                _node,
                _user,
                _passwordFile,
                _authorities,
                _certificate,
                _key,
                _monitoring,
                _sync,
            ];
            var stray = Array.Find(dependents, option => option.IsOnCommandLine(parsed));
            return stray is null ? null : throw new BadInputException($"{stray.Name} needs --cluster.");
        }

        if (!hasBroker)
        {
            throw new BadInputException("--cluster needs --broker, since an embedded broker would die with its node.");
        }

        var password = _passwordFile.Secret(parsed, PasswordVariable);
        if (password is not null && _user.Text(parsed) is null)
        {
            throw new BadInputException("A password for NATS needs --cluster-user.");
        }

        var servers = ReadServers(parsed);
        CheckCertificates(parsed, usesTls: servers[0].Scheme == "tls");
        return new ClusterSettings
        {
            Servers = servers,
            Node = ReadNode(parsed),
            User = _user.Text(parsed),
            ReadPassword = () => password = RereadPassword(parsed) ?? password,
            AuthorityFile = _authorities.Text(parsed),
            CertificateFile = _certificate.Text(parsed),
            KeyFile = _key.Text(parsed),
            Monitoring = ReadUrls(_monitoring, parsed, "http", "https"),
            AllowsLazySync = _sync.Choice<ClusterSync>(parsed) == ClusterSync.Lazy,
        };
    }

    private static List<Uri> ReadUrls(EnvironmentOption option, ParseResult parsed, string plain, string encrypted)
    {
        var text = option.Text(parsed) ?? "";

        // This is checked first, so that no message repeats a password.
        if (text.Contains('@'))
        {
            throw new BadInputException(
                $"{option.Name} cannot hold credentials, which other users of the machine could read: "
                    + $"use --cluster-user and {PasswordVariable}."
            );
        }

        Uri Parse(string address)
        {
            var isValid =
                Uri.TryCreate(address, UriKind.Absolute, out var url)
                && url is { Host.Length: > 0, Port: not 0, PathAndQuery: "/" }
                && (url.Scheme == plain || url.Scheme == encrypted);
            return isValid
                ? url!
                : throw option.InvalidValueError($"a list of {plain}://host:port or {encrypted}://host:port", address);
        }

        return
        [
            .. text.Split(',', StringSplitOptions.TrimEntries | StringSplitOptions.RemoveEmptyEntries).Select(Parse),
        ];
    }

    /// <summary>A name is part of a NATS subject, in which dots and wildcards have a meaning.</summary>
    [GeneratedRegex(@"\A[A-Za-z0-9_-]{1,64}\z")]
    private static partial Regex NodeName();

    private List<Uri> ReadServers(ParseResult parsed)
    {
        var servers = ReadUrls(_servers, parsed, "nats", "tls");
        if (servers.Select(server => server.Scheme).Distinct().Count() != 1)
        {
            throw _servers.InvalidValueError(
                "servers that all begin with nats:// or all with tls://",
                _servers.Text(parsed)!
            );
        }

        return servers.ConvertAll(server =>
            server.Port > 0 ? server : new UriBuilder(server) { Port = DefaultNatsPort }.Uri
        );
    }

    private string ReadNode(ParseResult parsed)
    {
        var name = _node.Text(parsed) ?? throw new BadInputException("--cluster needs --node, a name for this node.");
        return NodeName().IsMatch(name)
            ? name
            : throw _node.InvalidValueError("up to 64 letters, digits, - and _", name);
    }

    /// <summary>The files are read here only so that a bad one is named at the start.</summary>
    private void CheckCertificates(ParseResult parsed, bool usesTls)
    {
        EnvironmentOption[] files = [_authorities, _certificate, _key];
        if (!usesTls && Array.Find(files, option => option.Text(parsed) is not null) is { } given)
        {
            throw new BadInputException(
                $"{given.Name} is given, but --cluster is not encrypted: begin its servers with tls://."
            );
        }

        if (_authorities.Text(parsed) is { } authorities)
        {
            PemFiles.ReadCertificates(_authorities.Name, authorities);
        }

        if (_certificate.Text(parsed) is { } certificate)
        {
            PemFiles.ReadIdentity(_certificate.Name, certificate, _key.Text(parsed));
        }
        else if (_key.Text(parsed) is not null)
        {
            throw new BadInputException("--cluster-key needs --cluster-certificate.");
        }
    }

    /// <returns>Null while the file cannot be read, as when it is being replaced.</returns>
    private string? RereadPassword(ParseResult parsed)
    {
        try
        {
            return _passwordFile.Secret(parsed, PasswordVariable);
        }
        catch (Exception error) when (error is BadInputException or IOException or UnauthorizedAccessException)
        {
            return null;
        }
    }
}
