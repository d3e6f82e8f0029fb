package config

// Mail says how mail leaves. Package mail checks these settings when it opens them.
type Mail struct {
	MailURL       string `env:"ROLECALL_MAIL_URL" placeholder:"URL" help:"An smtp://, smtps:// or sendgrid:// URL. Default: .eml files in the data folder's mail/."`
	MailFrom      string `env:"ROLECALL_MAIL_FROM" placeholder:"ADDRESS" help:"The sender. Required with --mail-url."`
	MailTemplates string `env:"ROLECALL_MAIL_TEMPLATES" placeholder:"FOLDER" help:"A folder of templates that replace the built-in ones."`
	ProductName   string `env:"ROLECALL_PRODUCT_NAME" default:"Rolecall" help:"What mail calls your product."`
}
