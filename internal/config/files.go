package config

import "net/url"

// Files says where uploads are kept.
type Files struct {
	FilesURL string `env:"ROLECALL_FILES_URL" placeholder:"URL" help:"An s3:// URL for uploaded files. Default: the data folder's files/."`
}

func (f *Files) check() error {
	if u, err := url.Parse(f.FilesURL); f.FilesURL != "" && (err != nil || u.Scheme != "s3" || u.Host == "" || u.User != nil || len(u.Path) > 1) {
		return bad("ROLECALL_FILES_URL", "is not a bucket's URL. Write it like s3://bucket?region=eu-west-1&prefix=rolecall/, with any keys in AWS_ACCESS_KEY_ID and AWS_SECRET_ACCESS_KEY")
	}
	return nil
}
