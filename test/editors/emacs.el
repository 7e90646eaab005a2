;;; Runs the commands that the manual gives, on `distance' in main.cpp, and writes down what Emacs then shows.  -*- lexical-binding: t -*-
(require 'json)
(require 'eglot)

(defvar root default-directory)
;; Eglot's own limits suit a person at an idle machine.
(setq eglot-sync-connect t eglot-connect-timeout 90)
(advice-add 'jsonrpc-request :filter-args (lambda (arguments) (append arguments '(:timeout 90))))
(advice-add 'jsonrpc-async-request :filter-args (lambda (arguments) (append arguments '(:timeout 90))))

(defun await (what condition)
  (with-timeout (90 (error "No %s" what))
    (while (not (funcall condition))
      (accept-process-output nil 0.02))))

(defun place (marker)
  (with-current-buffer (marker-buffer marker)
    (save-excursion
      (goto-char marker)
      (format "%s:%d:%d" (file-relative-name buffer-file-name root) (line-number-at-pos) (1+ (current-column))))))

(defun listed-places ()
  (with-current-buffer "*xref*"
    (goto-char (point-min))
    (let (places match)
      (while (setq match (text-property-search-forward 'xref-item))
        (push (xref-location-marker (xref-item-location (prop-match-value match))) places))
      (delete-dups (mapcar #'place places)))))

(let (hover definition)
  (find-file "src/main.cpp")
  ;; `eglot-ensure' waits for the end of the user's command.
  (run-hooks 'post-command-hook)
  (await "server" #'eglot-managed-p)
  (search-forward "::dist")

  (let ((this-command 'xref-find-definitions))
    (call-interactively (key-binding (kbd "M-."))))
  (set-buffer (window-buffer))
  (setq definition (place (point-marker)))

  (eval (read (getenv "REBUILD")))
  (let ((xref-prompt-for-identifier nil))
    (call-interactively (key-binding (kbd "M-?"))))

  (find-file (expand-file-name "src/main.cpp" root))
  (goto-char (point-min))
  (search-forward "::dist")
  (eglot-hover-eldoc-function (lambda (text &rest _) (setq hover text)))
  (await "hover" (lambda () hover))

  (write-region (json-encode `((hover . ,hover) (definition . ,definition) (references . ,(vconcat (listed-places)))))
                nil (getenv "SEEN"))
  (eglot-shutdown-all))
